"""The draft T/CECS standard for the wind design of building envelopes. It is not in force."""
