"""An office's ties to the world outside, below the offices so that their ledger can write to them.

    connections         the operator's file of sources and channels
    outbox, agenda      what is to be sent and what is to be done, as rows of the office's own
                        transaction
    sending, fetching   one try at a channel, and one at a source

`service.automation` works through the rows.
"""
