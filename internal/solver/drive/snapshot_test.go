package drive

import (
	"reflect"
	"testing"
)

func TestTheFloatsOfFormat1FindTheirSections(t *testing.T) {
	got := format1Sections([]float64{2, 3, 1, 0, 4, 5, 0, 1, 6, 7, -1, 8, 9, 10, 1, 11, 12, 1, 2, 13, 14, 15, 16}, 1, 1, 1)
	want := map[string][]float64{
		"pace": {2, 3, 1, 4}, "scales": {0, 0, 1}, "row": {5}, "drift": {6},
		"crossings": {7, -1, 8, 9, 10, 1, 11, 12}, "notices": {1, 2, 13, 14}, "stepper": {15, 16},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}
