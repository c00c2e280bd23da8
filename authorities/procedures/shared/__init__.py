"""Steps that procedures share. A procedure mixes a group in, and adapts it where it differs."""
