package spec

import "github.com/cartan/cartan/internal/file/source"

var noiseSchema = &schema{place: "[noise.NAME]", keys: []string{"shape", "calculus", "shared"}}

// A Noise is a [noise.NAME] table.
type Noise struct {
	Name  string
	At    source.Pos
	Shape *Value
	// Calculus is nil where the file leaves it out, and Ito is then false.
	Calculus    *Value
	Ito, Shared bool
}

func (d *decoder) noises(tables *Value) (noises []Noise) {
	for _, e := range tables.entries() {
		n := Noise{Name: e.Key, At: e.At, Shape: e.Value.get("shape"), Calculus: e.Value.get("calculus"), Shared: d.flag(e.Value.get("shared"), "shared")}
		if n.Calculus != nil && (normalKey(n.Calculus.Text) == "itô" || normalKey(n.Calculus.Text) == "itō") {
			n.Ito = true
		} else {
			n.Ito = d.choice(n.Calculus, "calculus", "stratonovich", "ito") == 1
		}
		noises = append(noises, n)
	}
	return noises
}
