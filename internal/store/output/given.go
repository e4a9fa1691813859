package output

import "github.com/cartan/cartan/internal/store/result"

// given writes the values from memory, if the run has any.
func (j *jsonWriter) given() {
	given := j.result.Given
	if len(given) == 0 {
		return
	}
	j.section("given")
	j.object(len(given), func(i int) {
		f := jsonFields([]result.Variable{given[i].Variable})[0]
		j.string(f.key)
		j.array(f.axes, given[i].Values, 0)
	})
}

func (z *npzWriter) given() {
	for _, g := range z.result.Given {
		z.beginValues("given/"+g.Name, g.Variable)
		z.floats(g.Values)
	}
}
