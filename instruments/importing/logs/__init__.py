"""The one reader of readouts’ and loggers’ files. It knows no maker, and needs no Django."""
