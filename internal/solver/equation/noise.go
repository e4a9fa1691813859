package equation

// A Noise is a white noise that a rate is linear in. The driver holds it constant over each piece of time, which
// makes the equation an ordinary one. In the limit of short pieces that is Stratonovich's equation.
type Noise struct {
	// Name selects its random numbers, as in "noise xi" or "diffusion m".
	Name string
	// It has so many independent entries at each of so many sites. There is one site unless the block has one lane.
	Entries, Sites int
	// Values is where the rate reads it. Entry e of site or lane i is at e·(Sites·width) + i.
	Values []float64
	// Intrinsic marks the noise of a space's own Brownian motion. Its law is the same for every array that
	// stands for a point, though its rate is not.
	Intrinsic bool
}
