"""Reading what other laboratories and spreadsheets wrote: pasted tables, and digital certificates."""
