"""Looking for an algorithm's worst input."""
