package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// A Range is the least and the greatest of some finite numbers. The zero Range is empty.
type Range struct {
	Min, Max float64
	filled   bool
}

// Add widens the range to hold x, if that is finite.
func (r *Range) Add(x float64) {
	switch {
	case !Finite(x):
	case !r.filled:
		*r = Range{x, x, true}
	case x < r.Min:
		r.Min = x
	case x > r.Max:
		r.Max = x
	}
}

// Empty reports whether the range holds no number.
func (r Range) Empty() bool { return !r.filled }

// Middle returns the number halfway between the ends.
func (r Range) Middle() float64 { return r.Min/2 + r.Max/2 }

// halfWidth is (Max − Min)/2, computed so that it cannot overflow.
func (r Range) halfWidth() float64 { return r.Max/2 - r.Min/2 }

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// An Axis says how to show one coordinate. Its range comes from the data.
type Axis struct {
	Label string
	// Log leaves out what is not positive. An axis on which nothing is positive stays linear.
	Log bool
	// Whole puts ticks at whole numbers only, and Name, if set, gives their text.
	Whole bool
	Name  func(index int) string
}

// A scale maps the numbers from first to last onto [0, 1]. On a logarithmic axis
// these two are exponents of ten.
type scale struct {
	Axis
	first, last float64
}

// newScale fits an axis to some numbers, which the function each must pass to add.
// It leaves the share padding of the range free at both ends.
func newScale(a Axis, padding float64, each func(add func(float64))) scale {
	var r Range
	if a.Log {
		each(func(x float64) { r.Add(math.Log10(x)) })
		a.Log = !r.Empty()
	}
	if !a.Log {
		each(r.Add)
	}
	pad := 2 * padding * r.halfWidth()
	switch size := math.Abs(r.Middle()); {
	case a.Log && r.halfWidth() < 0.5:
		pad = 0.55 - r.halfWidth()
	case a.Log:
	case r.halfWidth() < 1e-300 && (size < 1e-290 || a.Whole):
		pad = 1
	case r.halfWidth() < 1e-300:
		pad = size / 10
	default:
		pad = max(pad, 1e-15*size-r.halfWidth())
	}
	return scale{a, max(r.Min-pad, -math.MaxFloat64), min(r.Max+pad, math.MaxFloat64)}
}

func scaleOf(a Axis, r Range) scale {
	return newScale(a, 0, func(add func(float64)) { add(r.Min); add(r.Max) })
}

// place returns where x lies, or a number that is not finite if it has no place.
func (s scale) place(x float64) float64 {
	if s.Log {
		x = math.Log10(x)
	}
	return (x/2 - s.first/2) / s.halfWidth()
}

func (s scale) halfWidth() float64 { return s.last/2 - s.first/2 }

// ticks returns the label, and at most about n ticks whose values are places.
// Where the range is too narrow to name its numbers briefly, ticks count from
// an offset that the label gives.
func (s scale) ticks(n int) (label string, ticks []plot.Tick) {
	lo, hi := min(s.first, s.last), max(s.first, s.last)
	step, offset := roundUp(math.Abs(s.halfWidth())/float64(max(n, 2))*2), 0.0
	label = s.Label
	if s.Log || s.Whole {
		step = max(step, 1)
	} else if size := max(-lo, hi); step < 1e-5*size {
		digits := min(int(math.Log10(size/step))-1, 15)
		offset, _ = strconv.ParseFloat(strconv.FormatFloat(lo/2+hi/2, 'g', digits, 64), 64)
		offset = max(-math.MaxFloat64, min(offset, math.MaxFloat64))
		sign := " − "
		if offset < 0 {
			sign = " + "
		}
		label += sign + Number(math.Abs(offset), digits)
	}
	from := math.Ceil((lo-offset)/step - 1e-9)
	for i := range 2*n + 4 {
		x := (from + float64(i)) * step
		if !(x-(hi-offset) <= 1e-9*step) {
			break
		}
		tick := plot.Tick{Value: min(max((x/2-(s.first-offset)/2)/s.halfWidth(), 0), 1), Label: Number(x, 7)}
		switch {
		case s.Log:
			tick.Label = Number(math.Pow(10, x), 1)
		case s.Name != nil:
			tick.Label = fit(s.Name(int(x)), tickStyle(), 70)
		case s.Whole:
			tick.Label = Number(x, 12)
		}
		ticks = append(ticks, tick)
	}
	if s.Log && hi-lo < 2.5 {
		ticks = append(ticks, s.betweenDecades(lo, hi)...)
	}
	if len(ticks) < 2 && n < 6 {
		return s.ticks(n + 1) // A single tick would not show the scale.
	}
	return label, ticks
}

func (s scale) betweenDecades(lo, hi float64) (ticks []plot.Tick) {
	for exponent := math.Floor(lo); exponent < hi; exponent++ {
		for _, digit := range []float64{2, 5} {
			x := digit * math.Pow(10, exponent)
			if u := s.place(x); u >= 0 && u <= 1 {
				ticks = append(ticks, plot.Tick{Value: u, Label: Number(x, 1)})
			}
		}
	}
	return ticks
}

// roundUp returns the first of 1, 2, 5, 10, 20, … times a power of ten that is about x or more.
func roundUp(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*unit >= 0.9*x {
			return digit * unit
		}
	}
	return 10 * unit
}

// Number writes x briefly, rounded to some digits.
func Number(x float64, digits int) string {
	words := strconv.FormatFloat(x+0, 'g', digits, 64) // adding zero turns −0 into 0
	if rounded, err := strconv.ParseFloat(words, 64); err == nil {
		words = strconv.FormatFloat(rounded, 'g', -1, 64)
		if size := math.Abs(rounded); size >= 1e6 && size < 1e15 && len(words) > 8 {
			words = strconv.FormatFloat(rounded, 'f', -1, 64)
		}
	}
	for _, pair := range [][2]string{{"e+0", "e"}, {"e+", "e"}, {"e-0", "e-"}} {
		words = strings.Replace(words, pair[0], pair[1], 1)
	}
	return strings.ReplaceAll(words, "-", "−")
}

func tickStyle() text.Style { return lettering(10, text.XLeft, text.YCenter) }

// Room for the ticks and labels of the axes, as far as it can be known beforehand.
const axisWidth, axisHeight vg.Length = 52, 36

// axes draws two axes and returns the area between them. If aspect is not zero,
// it is that area's height over its width.
func (s surface) axes(x, y scale, aspect float64, grid bool) surface {
	size := s.Size().Sub(vg.Point{X: axisWidth, Y: axisHeight})
	if aspect > 0 {
		size = vg.Point{X: min(size.X, size.Y/vg.Length(aspect)), Y: min(size.Y, size.X*vg.Length(aspect))}
	}
	p := plot.New()
	p.BackgroundColor = nil
	xTicks := configure(&p.X, x, int(size.X/62), s.Size().X)
	yTicks := configure(&p.Y, y, int(size.Y/34), s.Size().Y)
	area := surface{p.DataCanvas(s.Canvas), s.raster}
	if aspect > 0 {
		size = area.Size()
		spareX, spareY := max(0, size.X-size.Y/vg.Length(aspect)), max(0, size.Y-size.X*vg.Length(aspect))
		s = s.crop(spareX/2, spareX/2, spareY/2, spareY/2)
		area.Canvas = p.DataCanvas(s.Canvas)
	}
	if grid {
		for _, tick := range xTicks {
			area.stroke(faint, 0.5, area.at(tick.Value, 0), area.at(tick.Value, 1))
		}
		for _, tick := range yTicks {
			area.stroke(faint, 0.5, area.at(0, tick.Value), area.at(1, tick.Value))
		}
	}
	p.Draw(s.Canvas)
	return area
}

// configure sets up an axis of the plot library to run from 0 to 1. The scale does the mapping,
// since the library fails on ranges that are huge, tiny or not finite.
func configure(a *plot.Axis, s scale, count int, room vg.Length) []plot.Tick {
	label, ticks := s.ticks(count)
	a.Min, a.Max, a.Padding = 0, 1, 0
	a.Label.TextStyle.Font, a.Label.TextStyle.Color = lettering(11, 0, 0).Font, ink
	a.Label.Text, a.Label.Padding = fit(label, a.Label.TextStyle, room), 4
	a.Tick.Label.Font, a.Tick.Label.Color = tickStyle().Font, ink
	a.Tick.Marker, a.Tick.Length = plot.ConstantTicks(ticks), 4
	return ticks
}
