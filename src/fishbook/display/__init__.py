"""Figure style, maps, exhibit captions and the scorecard rows that notebooks show."""
