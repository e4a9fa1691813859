package record

import "github.com/cartan/cartan/internal/solver/drive/batch"

// happened returns a lane's flags, which say of each event whether the sink has heard of it. There are none unless FirstsOf is set.
func (r *Recorder) happened(l int) []bool { return r.heard[l*r.FirstsOf:][:r.FirstsOf] }

// ForgetFirsts readies a lane for a new member.
func (r *Recorder) ForgetFirsts(l int) { clear(r.happened(l)) }

// firstEvents sends the time of an event in those of some lanes in which it has not happened before.
func (r *Recorder) firstEvents(event int, lanes []int) {
	for _, l := range lanes {
		if heard := &r.happened(l)[event]; !*heard {
			*heard = true
			r.Note(r.Sink.Event(r.b.Members[l].Number, event, r.b.Times[l], r.blank))
		}
	}
}

// RememberFirsts passes which events have happened in a lane.
func (r *Recorder) RememberFirsts(c *batch.Codec, l int) {
	if r.FirstsOf > 0 && c.Section("firsts") {
		for i := range r.happened(l) {
			c.Flag(&r.happened(l)[i])
		}
	}
}
