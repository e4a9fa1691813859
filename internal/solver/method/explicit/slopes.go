package explicit

func (s *stepper) Interpolates() bool { return s.plan.interpolant != nil }

func (s *stepper) KeepSlopes() {
	if s.tiles != nil {
		s.tiles.keepsSlopes = true
	}
}

func (s *stepper) Slopes() (first, last []float64) {
	if s.endStage != nil {
		return s.first(), s.first()
	}
	return s.first(), s.end()
}

// keepSlope copies a tile's first rate, and without noise its last, to the whole grid. A later move may overwrite them.
func (w *window) keepSlope(stage int) {
	t, whole := w.tiling, w.tiling.whole
	if stage == 0 {
		w.copy(t.copyOut, whole.first()[w.firstSite:], w.rates[0][t.halo:], w.n)
	}
	if stage == t.evaluations-1 && whole.endStage == nil {
		w.copy(t.copyOut, whole.end()[w.firstSite:], w.rates[stage][t.halo:], w.n)
	}
}
