"""One module for each method. A method yields ever better candidates until it is asked no more."""
