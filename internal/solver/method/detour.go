package method

// A Detour says why a problem takes a slower path than it might, and what to change.
type Detour struct{ Why, Remedy string }

// A Detourer is a [Stepper] that can say why it takes a slow path.
type Detourer interface{ Detours() []Detour }
