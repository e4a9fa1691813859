package noise_test

import (
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/stochastic"
	"github.com/cartan/cartan/space"
)

// Over a short step, the mean of f changes at the rate DΔf. So the mean of gap is 0, and that of size is the size of DΔf.
const generator = `time = [0, "s * 1e-6"]
[define]
s = 1
D = 0.3
gap = "(f - f0) / 1e-6 - D * law"
size = "D * law"
A = [[0.3, -0.4, 0.2], [0.5, 0.1, -0.6], [0.7, 0.2, -0.4]]
Z = "A + 0.5j * A @ A"
J = "block([[zeros(2, 2), eye(2)], [-eye(2), zeros(2, 2)]])"
S = "randn(1, 4, 4) / 4"
[state.x]
initial = "x0"
rate = 0
[solver]
step = 1e-6
method = "heun"
[output]
samples = 2
save = ["gap", "size"]
`

// A law is Δf for a function f of the point, which is written #.
type law struct{ space, start, f, laplacian, more string }

var laws = []law{
	{"euclidean", "[1, 2]", "outer(#, #)", "2 * eye(2)", ""},
	{"euclidean", "1 + 2j", "abs(#)^2", "4", ""},
	{"sphere", "[0, 1.2, 1.6, 0]", "#", "-3 / 4 * #", "state.x.radius=2"},
	{"sphere", "[0.6j, 0.8]", "#", "-3 * #", ""},
	{"projective", "[0.6, 0, 0.8]", "outer(#, #)", "2 * (eye(3) - 3 * outer(#, #))", ""},
	{"projective", "[0.6j, 0, 0.8]", "outer(#, conj(#))", "4 * (eye(3) - 3 * outer(#, conj(#)))", ""},
	{"grassmann", "orth(A[:, :2])", "# @ #'", "2 * (2 * eye(3) - 3 * # @ #')", ""},
	{"grassmann", "orth(Z[:, :2])", "# @ #'", "4 * (2 * eye(3) - 3 * # @ #')", ""},
	{"hyperbolic", "[1, -1, 1, 2]", "#", "3 * #", ""},
	{"poincare-ball", "[0.1, -0.5, 0.3]", "hstack(#, 1 + dot(#, #)) / (1 - dot(#, #))", "3 * f0", ""},
	{"poincare-ball", "0.3 + 0.4j", "# / (1 - abs(#)^2)", "2 * f0", ""},
	{"half-space", "[1, -2, 0.5]", "[#[0], #[1], 1, dot(#, #)] / #[2]", "3 * f0", ""},
	{"half-space", "1 + 0.5j", "[real(#), 1, abs(#)^2] / imag(#)", "2 * f0", ""},
	{"spd", "expm(A + A')", "#", "2 * #", ""},
	{"spd", "expm(Z + Z')", "#", "3 * #", ""},
	{"spd", "eye(7) + ones(7, 7)", "inv(#)", "4 * f0", ""},
	{"so", "expm(A - A')", "#", "-#", ""},
	{"u", "expm(Z - Z')", "#", "-3 * #", ""},
	{"su", "expm([[0.3j, 0.5], [-0.5, -0.3j]])", "#", "-3 / 2 * #", ""},
	{"se", "expm([[0, -1, 2], [1, 0, 3], [0, 0, 0]])", "hstack(flatten(#), sum(#[:, 2]^2))", "hstack(flatten(# @ diag([-0.5, -0.5, 0])), 4)", ""},
	{"gl", "expm(A)", "#", "#", ""},
	{"gl", "expm(Z)", "# @ #'", "12 * f0", ""},
	{"sl", "expm(A)", "#", "2 / 3 * #", ""},
	{"sl", "expm(Z - trace(Z) / 3 * eye(3))", "# @ #'", "32 / 3 * f0", ""},
	{"sp", "expm(J @ (S + S'))", "#", "# / 2", ""},
	{"sp", "expm(J @ (S + S') * (1 + 1j))", "# @ #'", "10 * f0", ""},
	{"lorentz", "expm(diag([1, 1, 1, -1]) @ (S - S'))", "#", "# @ diag([-0.5, -0.5, -0.5, 1.5])", ""},
	{"u", "expm(1j * (A + A'))", "#", "-2 * #", "state.x.involution=conj(x)"},
	// With the eigenvalues a and b, the volume of this space is |a − b|·√(1/a² + 1/b²) d(log a) d(log b) dφ.
	{"gl", "[[2, 1], [1, 2]]", "trace(#)", "2 * 3 + 1 - (3 - 1) / (3^2 + 1)", "state.x.involution=inv(x.T)"},
}

func (l law) settings() string {
	at := func(formula, point string) string { return strings.ReplaceAll(formula, "#", point) }
	return strings.Join([]string{
		"state.x.space=" + l.space, "define.x0=" + l.start, "define.f=" + at(l.f, "x"), "define.f0=" + at(l.f, "x0"), "define.law=" + at(l.laplacian, "x0") + " + 0 * f0", l.more,
	}, ";")
}

func (l law) check(t *testing.T, how string, job *drive.Job) {
	t.Helper()
	mean := meanAfterOneStep(t, job, axes)
	if gap, size := linalg.Norm(mean[:len(mean)/2]), linalg.Norm(mean[len(mean)/2:]); !(gap < 2e-4*size) {
		t.Errorf("%s at %s, %s: the generator is off by %.2g of %.2g", l.space, l.start, how, gap, size)
	}
}

func TestDiffusionHasTheLaplacianOfEachSpaceForItsGenerator(t *testing.T) {
	for _, l := range laws {
		for _, how := range []string{"", "solver.coordinates=projection;s=-1"} {
			l.check(t, how, compile(t, generator, l.settings()+";state.x.diffusion=D;"+how))
		}
	}
}

func TestADiffusionThatVariesWithThePointAddsNoDrift(t *testing.T) {
	for _, l := range []law{laws[0], laws[2], laws[8]} {
		l.check(t, "varying", compile(t, generator, l.settings()+";state.x.diffusion=D * exp(x[1] - x0[1])"))
	}
}

func TestDiffusionInGoHasTheSameGenerator(t *testing.T) {
	for _, l := range laws[:len(laws)-1] {
		job := compile(t, generator, l.settings())
		s, newSystem := job.States[0].Space, job.NewSystem
		if strings.Contains(l.more, "radius") {
			s = space.WithRadius(s, 2)
		}
		terms := stochastic.Terms{Space: s, Diffusion: func(dst []float64, _ int) { dst[0] = 0.3 }}
		job.Noisy, job.NewSystem = true, func(width, threads int) (*drive.System, error) {
			system, err := newSystem(width, threads)
			if err == nil {
				err = terms.AddTo(&system.Equation, width)(0, 0)
			}
			return system, err
		}
		l.check(t, "in Go", job)
	}
}
