"""Every entry point that writes. Each runs in one transaction and adds to the record."""
