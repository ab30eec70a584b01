"""How closely the circuits and their NIR files follow the networks."""
