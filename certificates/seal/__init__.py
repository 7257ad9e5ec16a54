"""The laboratory's electronic seal: its keys, and sealing and checking a PDF."""
