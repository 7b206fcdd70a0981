"""What pedals, pads, knobs and computer keys do."""
