package step

import "slices"

// explicit is the stepper of any explicit tableau.
type explicit struct {
	*buffers
	config  Config
	movers  []mover
	control *control
	// stale says that the tiles have moved Y on without its rate.
	stale bool
	// tiles, if not nil, takes steps without dense output a window at a time.
	// tiled says that it took the latest.
	tiles *tiling
	tiled bool
	// bound, if not nil, takes the attempts that cover the whole block.
	bound *bound
	// long is the only mover, if that is a long sphere.
	long *longSphere
	// side takes the side steps of a method without an interpolant.
	side *explicit
}

func newExplicit(config Config, b *Block) *explicit {
	e := newBareExplicit(config, b)
	if e.plan.interpolant == nil {
		config.Adaptive = false
		side := newBlock(b.Width, b.Size)
		side.Y, side.Next, side.T, side.Low, side.High = b.Y, b.Out, b.T, b.Low, b.High
		side.Evaluations, side.Bystander = b.Evaluations, b.Bystander
		e.side = newBareExplicit(config, side)
	}
	return e
}

func newBareExplicit(config Config, b *Block) *explicit {
	p := newPlan(config.Method, config.Adaptive)
	e := &explicit{buffers: newBuffers(b, p, len(config.Factors)), config: config}
	for i := range config.Factors {
		e.movers = append(e.movers, newMover(&config, e.buffers, i))
	}
	if long, ok := e.movers[0].(*longSphere); ok && len(e.movers) == 1 {
		e.long, long.combined = long, config.Combined
	}
	e.control = newControl(e.buffers, &config)
	e.tiles = newTiling(e)
	return e
}

func (e *explicit) Start(lane int, units []float64) error {
	for i, m := range e.movers {
		m.setUnit(lane, units[i])
	}
	e.Fresh[lane] = true
	e.bound = e.bound.renew(e)
	if e.tiles != nil {
		e.tiles.setUnits(units)
	}
	if e.side != nil {
		return e.side.Start(lane, units)
	}
	return nil
}

func (e *explicit) move(m *move, lo, hi int) {
	for _, factor := range e.movers {
		factor.run(m, lo, hi)
	}
}

func (e *explicit) evaluate(stage int, points []float64, lo, hi int) {
	if e.long != nil && e.long.combines(stage) {
		e.long.evaluate(stage, e.control.times[stage])
		return
	}
	e.config.Rate(e.rates[stage], e.control.times[stage], points, lo, hi)
}

// evaluateFirst fills in the rate at Y, where the last step did not leave it.
func (e *explicit) evaluateFirst(lo, hi int) {
	e.Fresh[lo], e.stale = e.Fresh[lo] || e.stale, false
	for {
		from := firstSet(e.Fresh[lo:hi])
		if from < 0 {
			return
		}
		from += lo
		for lo = from; lo < hi && e.Fresh[lo]; lo++ {
			e.Fresh[lo], e.control.times[0][lo] = false, e.Clamp(e.T[lo], lo)
		}
		e.evaluate(0, e.Y, from, lo)
		e.count(1, from, lo)
	}
}

func (e *explicit) Gauge(lo, hi int) {
	e.evaluateFirst(lo, hi)
	e.move(e.plan.gauge, lo, hi)
	e.control.gauge(lo, hi)
}

func (e *explicit) Attempt(lo, hi int, dense bool) {
	if e.bound != nil && hi-lo == e.Width {
		e.bound.attempt()
		return
	}
	e.control.setTimes(lo, hi)
	if e.tiled = e.tiles != nil && (!dense || e.side != nil); e.tiled {
		e.count(e.tiles.attempt(), lo, hi)
	} else {
		e.attemptWhole(lo, hi)
	}
	e.control.judge(lo, hi)
}

func (e *explicit) attemptWhole(lo, hi int) {
	e.evaluateFirst(lo, hi)
	for j, m := range e.plan.step {
		e.move(m, lo, hi)
		e.evaluate(j+1, e.Next, lo, hi)
	}
	if e.plan.end != nil {
		e.move(e.plan.end, lo, hi)
	}
	e.count(e.plan.stages, lo, hi)
}

func (e *explicit) Prepare(lo, hi int) {
	stage := e.plan.stages
	for _, m := range e.plan.dense {
		e.move(m, lo, hi)
		if m.to != nowhere {
			stage++
			e.evaluate(stage, e.Out, lo, hi)
		}
	}
	e.count(stage-e.plan.stages, lo, hi)
}

func (e *explicit) At(lo, hi int) {
	if e.side == nil {
		e.move(e.plan.at, lo, hi)
		return
	}
	side := e.side
	side.Y = e.Y
	side.bind()
	for l := lo; l < hi; l++ {
		side.H[l] = e.Fraction[l] * e.H[l]
		side.End[l], side.Fresh[l] = e.T[l]+side.H[l], true
	}
	side.Attempt(lo, hi, false)
}

func (e *explicit) Commit() {
	switch {
	case e.Width > 1:
		e.control.commit()
	case e.Accepted[0] == 0:
	case e.Size <= smallSystem:
		// Entry by entry, since a wider load would wait for the stores before it.
		y, first, end := e.Y, e.first(), e.end()
		for i, x := range e.Next {
			y[i], first[i] = x, end[i]
		}
	default:
		e.Y, e.Next = e.Next, e.Y
		e.rates[0], e.rates[e.plan.stages] = e.end(), e.first()
		e.stale = e.tiled
		e.bind()
	}
}

func (e *explicit) bind() {
	for _, m := range e.movers {
		m.bind()
	}
}

// Culprit blames the first stage with a rate that is not finite, since from
// there the fault spreads to every factor.
func (e *explicit) Culprit(lane int) int {
	if e.tiled {
		e.tiled = false
		e.attemptWhole(0, 1)
	}
	for stage := range e.plan.stages + 1 {
		if f := Faulty(e.config.Factors, e.Lane(make([]float64, e.Size), e.rates[stage], lane)); f >= 0 {
			return f
		}
	}
	if !e.config.Adaptive && e.Reach2[lane] > 0 {
		return e.worst(reachRow, lane)
	}
	return e.worst(errorRow, lane)
}

func (e *explicit) OffFactor(lane int) int { return e.worst(offRow, lane) }

// Save notes whether the next attempt has the rate at Y for free.
func (e *explicit) Save(lane int) []float64 {
	if !e.stale && !e.Fresh[lane] {
		return []float64{1}
	}
	return nil
}

func (e *explicit) Load(lane int, saved []float64) error {
	e.Fresh[lane] = true
	if len(saved) > 0 {
		e.evaluateFirst(lane, lane+1)
		e.Evaluations[lane]--
	}
	return nil
}

// stepMemory lists the buffers that At reads.
func (e *explicit) stepMemory() [][]float64 {
	memory := [][]float64{e.Y}
	if e.side == nil {
		memory = append(memory, e.first(), e.end(), e.inner)
		for _, m := range e.movers {
			memory = append(memory, m.memory())
		}
	}
	return memory
}

func (e *explicit) Keep() []float64 { return slices.Concat(e.stepMemory()...) }

func (e *explicit) Recall(kept []float64) {
	for _, buffer := range e.stepMemory() {
		kept = kept[copy(buffer, kept):]
	}
	for _, m := range e.movers {
		m.recall()
	}
}
