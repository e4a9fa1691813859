package main

// A job is a problem file of jobs/, with the accuracy asked of it.
type job struct {
	name, about string
	accuracy    float64
	// methods are the adaptive ones to try, and loosest the first tolerance. A
	// job without methods runs as its file has it.
	methods []string
	loosest float64
	repeats int
	// reference returns the measure of a run's error.
	reference func(b *bench) (checker, error)
	peers     []peer
	entries   []entry
	// tenth makes the job a tenth of its size, and longer adds to its formula.
	tenth, longer string
}

// An entry is one way of running a job with cartan.
type entry struct {
	library, projection bool
}

func (e entry) String() string {
	name := "file"
	if e.library {
		name = "library"
	}
	if e.projection {
		name += ", projection"
	}
	return name
}

var (
	normalOnly      = []entry{{}}
	bothCoordinates = []entry{{}, {projection: true}}
)

var jobs = []job{
	{
		name: "top", about: "one free rigid body to t = 1000", accuracy: 1e-8,
		methods: []string{"dop853"}, loosest: 1e-9, repeats: 30, reference: topReference,
		peers:   []peer{odeintPeer, heyokaPeer, scipyPeer},
		entries: []entry{{}, {projection: true}, {library: true}, {library: true, projection: true}},
	},
	{
		name: "tops", about: "100,000 rigid bodies to t = 20", accuracy: 1e-8,
		methods: []string{"dop853"}, loosest: 1e-7, repeats: 3, reference: topsReference,
		peers:   []peer{odeintPeer, heyokaPeer, scipyPeer},
		entries: bothCoordinates,
		tenth:   "n=10000", longer: "state.m.rate=[m[1] * m[2] / 2, -m[2] * m[0], m[0] * m[1] / 2] + 1e-3 * cross(m, [0, a, 1])",
	},
	{
		name: "filters", about: "100,000 Riccati equations, 3×3, to t = 5", accuracy: 1e-8,
		methods: []string{"dop853", "dopri5"}, loosest: 1e-3, repeats: 3, reference: filtersReference,
		peers:   []peer{odeintPeer},
		entries: bothCoordinates,
		tenth:   "n=10000",
	},
	{
		name: "sphere", about: "a sphere in a million dimensions, 100 steps of RK4", accuracy: 1e-8,
		repeats: 3, reference: sphereReference, peers: []peer{odeintPeer}, entries: normalOnly,
	},
	{
		name: "chain", about: "2²⁰ Heisenberg spins, 100 steps of RK4", accuracy: 1e-8,
		repeats: 3, reference: chainReference, peers: []peer{odeintPeer}, entries: normalOnly,
		tenth:  "n=104864",
		longer: "state.m.rate=cross(m, shift(m, 1) + shift(m, -1) + [0, 0, m[2]]) - 0.1 * cross(m, cross(m, shift(m, 1) + shift(m, -1) + [0, 0, m[2]]))",
	},
	{
		name: "film", about: "muMAG standard problem 4, 10,000 cells, 1 ns", accuracy: 1e-6,
		methods: []string{"dop853", "dopri5"}, loosest: 1e-4, repeats: 1, reference: filmReference,
		peers: []peer{oommfPeer}, entries: normalOnly,
	},
}
