"""Tables of uploaded and cached distances."""
