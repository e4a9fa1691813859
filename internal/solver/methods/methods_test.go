package methods

import "testing"

func TestEveryNameGivesItsMethod(t *testing.T) {
	for _, name := range Names() {
		m, ok := Named(name)
		if !ok {
			t.Fatalf("there is no method %s", name)
		}
		if p := m.Properties(); p.Name != name || p.Order < 1 || p.Copies < 1 {
			t.Errorf("%s has the properties %+v", name, p)
		}
	}
	stiff, _ := Named("Radau")
	if p := stiff.Properties(); !p.Adaptive() || p.StabilityLimit != nil || Default().Properties().StabilityLimit == nil {
		t.Error("stiffness should hold back the default method, and not radau5")
	}
	if _, ok := Named("rk5"); ok {
		t.Error("an unknown name gave a method")
	}
}
