"""Running the chapters, and making the ledger and the pages from them."""
