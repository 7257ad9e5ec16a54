"""A procedure of another quantity than temperature. `test_plug_in.py` installs it."""

NAME = "Hygrometer by comparison"
