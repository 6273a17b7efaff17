"""How each kind of vehicle moves, drawn at random from very smooth to rough. No sensors."""
