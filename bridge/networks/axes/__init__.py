"""Mirror axes, from direction-selective spikes that meet across each candidate axis."""
