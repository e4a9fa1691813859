//go:build !amd64

package kernel

// native is empty where no code is generated.
type native struct{}

type routine struct{}

func (*routine) run(_ *Frame, lo, _ int) int { return lo }

type shortcut struct{}

func (*routine) shortcut(*Frame) shortcut { return shortcut{} }

// TryUsual is false, as there is no generated code.
func (*shortcut) TryUsual() bool { return false }

func (*Program) singleLane() *routine                  { return nil }
func (*Program) prepare(*Frame, Level, shape) *routine { return nil }

func bestLevel() Level { return Go }

func dotBlocks(partials *[dotWidth]float64, x, y []float64) { dotBlocksGo(partials, x, y) }

func combineNative([]float64, []float64, [][]float64) (done int) { return 0 }
