package model

import (
	"fmt"
	"strings"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/space"
)

// A spaceKind is one choice for a state's space.
type spaceKind struct {
	name string
	// point says what shape a point has, and form reads the constructors'
	// arguments from such a shape.
	point string
	form  func(shape formula.Shape) (n, p int, ok bool)
	// Either constructor may be missing. A space with no real one makes its state complex.
	real, complex func(n, p int) space.Space
	// unit is the key that sets the space's unit of length, if it has one.
	unit  string
	group bool
}

// spaceKinds is the one table of the spaces that problem files know.
var spaceKinds = []*spaceKind{
	{name: "euclidean", form: anyShape, real: of(space.Euclidean, 0), complex: of(space.ComplexEuclidean, 0), unit: "scale"},
	{name: "sphere", point: "a vector of two or more entries", form: vector, real: of(space.Sphere, -1), complex: of(space.ComplexSphere, 0), unit: "radius"},
	{name: "projective", point: "a vector of two or more entries", form: longVector, real: of(space.Projective, -1), complex: of(space.ComplexProjective, -1)},
	{name: "hyperbolic", point: "a vector [x…, x0] of two or more entries", form: longVector, real: of(space.Hyperbolic, -1)},
	{name: "poincare-ball", point: "a real vector or one complex number", form: planar, real: of(space.PoincareBall, 0), complex: of(space.PoincareBall, 0)},
	{name: "half-space", point: "a real vector or one complex number", form: planar, real: of(space.HalfSpace, 0), complex: of(space.HalfSpace, 0)},
	{name: "spd", point: "a square matrix", form: square(1), real: of(space.SPD, 0), complex: of(space.HPD, 0)},
	{name: "grassmann", point: "a matrix with more rows than columns", form: tall, real: space.Grassmann, complex: space.ComplexGrassmann},
	{name: "so", point: "a square matrix of two or more rows", form: square(2), real: of(space.SO, 0), group: true},
	{name: "su", point: "a square matrix of two or more rows", form: square(2), complex: of(space.SU, 0), group: true},
	{name: "u", point: "a square matrix", form: square(1), complex: of(space.U, 0), group: true},
	{name: "se", point: "a square matrix [[R, x], [0, 1]]", form: square(2), real: of(space.SE, -1), unit: "scale", group: true},
	{name: "sl", point: "a square matrix of two or more rows", form: square(2), real: of(space.SL, 0), complex: of(space.ComplexSL, 0), group: true},
	{name: "gl", point: "a square matrix", form: square(1), real: of(space.GL, 0), complex: of(space.ComplexGL, 0), group: true},
	{name: "sp", point: "a square matrix with an even number of rows", form: evenSquare, real: of(space.Sp, 0), complex: of(space.ComplexSp, 0), group: true},
	{name: "lorentz", point: "a square matrix of two or more rows", form: square(2), real: of(space.Lorentz, -1), group: true},
}

// of adapts a constructor whose argument is the number of rows plus offset.
func of(construct func(int) space.Space, offset int) func(n, p int) space.Space {
	return func(n, _ int) space.Space { return construct(n + offset) }
}

// extent returns a shape's rows and columns: a vector is one column, and a number one entry.
func extent(shape formula.Shape) (rows, columns int) {
	dims := [2]int{1, 1}
	copy(dims[:], shape.Dims)
	return dims[0], dims[1]
}

func anyShape(shape formula.Shape) (n, p int, ok bool) {
	n, p = extent(shape)
	return n * p, 1, n*p > 0
}

// vector takes one complex number too, which lies on a circle.
func vector(shape formula.Shape) (n, p int, ok bool) {
	n, p = extent(shape)
	return n, p, p == 1 && shape.Floats() > 1
}

func longVector(shape formula.Shape) (n, p int, ok bool) {
	n, p = extent(shape)
	return n, p, p == 1 && n > 1
}

func planar(shape formula.Shape) (n, p int, ok bool) {
	n, p = extent(shape)
	return shape.Floats(), p, p == 1 && n > 0 && (n == 1 || !shape.Complex)
}

func tall(shape formula.Shape) (n, p int, ok bool) {
	n, p = extent(shape)
	return n, p, n > p && p > 0
}

func square(least int) func(formula.Shape) (n, p int, ok bool) {
	return func(shape formula.Shape) (n, p int, ok bool) {
		n, p = extent(shape)
		return n, p, n == p && n >= least
	}
}

func evenSquare(shape formula.Shape) (n, p int, ok bool) {
	n, p = extent(shape)
	return n / 2, p, n == p && n > 0 && n%2 == 0
}

// otherSpaceNames are what textbooks call the spaces, in lower case.
var otherSpaceNames = map[string]string{
	"r": "euclidean", "rn": "euclidean", "real": "euclidean", "flat": "euclidean", "vector": "euclidean", "complex": "euclidean",
	"s": "sphere", "circle": "sphere", "rp": "projective", "cp": "projective", "h": "hyperbolic", "hyperboloid": "hyperbolic",
	"poincare": "poincare-ball", "poincaré-ball": "poincare-ball", "ball": "poincare-ball", "disc": "poincare-ball", "disk": "poincare-ball",
	"half-plane": "half-space", "hpd": "spd", "grassmannian": "grassmann", "rotation": "so", "orthogonal": "so", "o": "so",
	"unitary": "u", "symplectic": "sp", "positive-definite": "spd", "covariance": "spd", "quaternion": "sphere", "scalar": "euclidean", "matrix": "euclidean",
}

// kindOf finds a state's space in the table, and checks that its keys suit it.
func kindOf(s spec.State) (*spaceKind, error) {
	var names []string
	for _, kind := range spaceKinds {
		names = append(names, kind.name)
	}
	i, err := s.Space.Choice("space", names)
	if err != nil {
		return nil, spaceHint(s.Space, names, err)
	}
	kind := spaceKinds[i]
	for _, key := range []struct {
		name, owners string
		value        *spec.Value
		suits        bool
	}{
		{"radius", "a sphere", s.Radius, kind.unit == "radius"},
		{"scale", "a euclidean or se state", s.Scale, kind.unit == "scale"},
		{"involution", "a matrix group", s.Involution, kind.group},
	} {
		if key.value != nil && !key.suits {
			return nil, key.value.Mistake(fmt.Sprintf("the space %s has no %s", kind.name, key.name),
				fmt.Sprintf("Remove the key: only %s has one.", key.owners))
		}
	}
	return kind, nil
}

// spaceHint improves the error for a name such as "SO(3)" or "hyperboloid".
func spaceHint(v *spec.Value, names []string, err error) error {
	stem := strings.TrimRight(strings.ToLower(v.Text), "0123456789^()²³, ")
	stem = strings.NewReplacer(" ", "-", "_", "-").Replace(stem)
	for _, word := range []string{"complex-", "real-", "unit-", "symmetric-", "hermitian-", "upper-"} {
		stem = strings.TrimPrefix(stem, word)
	}
	meant := otherSpaceNames[stem]
	for _, name := range names {
		if name == stem {
			meant = name
		}
	}
	if meant == "" {
		return err
	}
	return v.Mistake(fmt.Sprintf("%q is no choice for space", v.Text),
		fmt.Sprintf("Write space = %q. Its dimension, and whether it is complex, follow from the initial value and the rate.", meant))
}

// build returns the space of one site of a state.
func (kind *spaceKind) build(s spec.State, shape formula.Shape) (space.Space, error) {
	shape.Gridded = false
	construct := kind.real
	if shape.Complex {
		construct = kind.complex
	}
	if construct == nil {
		remedy := "Take real(…) of its initial value and its rate, or choose a complex space."
		if kind.group {
			remedy = `Take real(…) of its initial value and its rate, or choose "su", "u", "sl" or "gl".`
		}
		return nil, s.Space.Mistake(fmt.Sprintf("the state %s is complex, but %s is a real space", s.Name, kind.name), remedy)
	}
	n, p, ok := kind.form(shape)
	if !ok && kind.point == "" {
		return nil, emptyList(s.Initial, "the state "+s.Name)
	}
	if !ok {
		return nil, s.Initial.Mistake(fmt.Sprintf("the state %s is %v, but a point of %s is %s", s.Name, shape, kind.name, kind.point),
			`Give an initial value of that shape, or choose another space: "euclidean" takes any.`)
	}
	if _, columns := extent(shape); columns > MaxColumns && kind.name != "euclidean" {
		return nil, s.Initial.Mistake(fmt.Sprintf("the state %s is %v, beyond the limit of %d columns on %s", s.Name, shape, MaxColumns, kind.name),
			`Each step factors matrices of that size. Use a smaller one, or space = "euclidean".`)
	}
	built := construct(n, p)
	if err := space.Validate(built); err != nil {
		return nil, s.Initial.Mistake(strings.TrimPrefix(err.Error(), "space: "), "Give an initial value of another size.")
	}
	return built, nil
}
