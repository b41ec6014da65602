"""The wire models: what requests may say and what replies hold."""
