"""Mirror axes on photos and on generated shapes."""
