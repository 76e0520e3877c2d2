"""The buildings of an architect's site plan. Unlike in a survey, each one matters, so what is doubtful is refused."""
