"""The relations that every program has. Those that can be written in Prolog are in `library.pl`."""
