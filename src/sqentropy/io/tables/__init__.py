"""Text tables as instruments, programs and spreadsheets write them."""
