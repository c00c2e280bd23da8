"""The desk's drawings, to scale: the mimic diagram and the control graph. CSS colours them."""
