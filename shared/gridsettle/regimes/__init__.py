"""The installed regimes: finding and loading them, and checking events against them."""
