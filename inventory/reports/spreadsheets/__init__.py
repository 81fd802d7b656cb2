"""The sheets and columns of the CSV files and workbooks that Barnledger gives."""
