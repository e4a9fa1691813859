package fault

import (
	"errors"
	"testing"
)

func TestCatchReturnsAFailureAndNoOtherPanic(t *testing.T) {
	attempt := func(work func()) (err error) {
		defer Catch(&err)
		work()
		return nil
	}
	err := attempt(func() { Whole(3).Fail("Use fewer.", "there are %d", 7) })
	if e, ok := errors.AsType[*Error](err); !ok || e.Place != (Place{3, -1}) || e.Error() != "there are 7. Use fewer." {
		t.Errorf("got %#v", err)
	}
	defer func() {
		if recover() != "a bug" {
			t.Error("another panic was swallowed")
		}
	}()
	_ = attempt(func() { panic("a bug") })
}
