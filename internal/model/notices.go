package model

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/source"
	"github.com/cartan/cartan/internal/spec"
)

func (b *builder) notice(at source.Pos, text string) {
	b.Notices = append(b.Notices, fmt.Sprintf("%s:%d: %s", at.Text.Name, at.Line(), text))
}

// gatherNotices mentions what is valid but has no effect, or not the one that it seems to have.
func (b *builder) gatherNotices() error {
	b.noticeIdleSettings()
	b.noticeIdleNames()
	for _, doubt := range b.scope.Doubts() {
		b.notice(b.position(doubt.Origin, doubt.Offset), doubt.Text)
	}
	for _, file := range b.scope.Files() {
		b.Notices = append(b.Notices, file.Notices...)
	}
	return nil
}

func (b *builder) noticeIdleSettings() {
	s := b.File.Solver
	switch {
	case s.Step != nil && s.Tolerance != nil:
		b.notice(s.Tolerance.At, "tolerance has no effect, since step fixes the steps. Remove step for error control.")
	case s.Tolerance != nil && s.Tolerance.Kind == spec.Number && s.Tolerance.Number >= 1:
		b.notice(s.Tolerance.At, "a tolerance of 1 or more controls no error. Check the sign of its exponent.")
	}
	if s.Step != nil && s.MaxStep != nil {
		b.notice(s.MaxStep.At, "max_step has no effect, since step fixes the steps.")
	}
	if s.Projection && s.Series != nil {
		b.notice(s.Series.At, "series has no effect in projection coordinates.")
	}
}

func (b *builder) noticeIdleNames() {
	for _, stray := range b.File.Strays {
		b.notice(stray.At, fmt.Sprintf("%s is a defined name that nothing uses. If it is meant as a setting, move it under %s.", stray.Key, stray.Home))
	}
	for _, e := range b.File.Sweep {
		if !b.scope.IsUsed(e.Key) {
			b.notice(e.At, fmt.Sprintf("%s is swept, but no formula uses it, so it changes nothing. "+
				`Check its spelling. To sweep a setting, use the name there, as in tolerance = "%[1]s".`, e.Key))
		}
	}
	for _, e := range b.File.Define {
		if e.At.Text == b.File.Text {
			continue
		}
		if slices.ContainsFunc(b.File.Sweep, func(swept *spec.Entry) bool { return swept.Key == e.Key && swept.At.Text == b.File.Text }) {
			b.notice(e.At, fmt.Sprintf("the sweep overrides define.%s. For one value, write --set %[1]s=….", e.Key))
		} else if !b.scope.IsUsed(e.Key) {
			b.notice(e.At, e.Key+" is set, but no formula uses it, so it changes nothing.")
		}
	}
}
