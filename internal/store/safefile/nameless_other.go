//go:build !linux

package safefile

import (
	"errors"
	"os"
)

func createNameless(string) (*os.File, error) { return nil, errors.ErrUnsupported }

func link(*os.File, string) error { return errors.ErrUnsupported }

// CheckReplaceable returns nil, since only Linux tells beforehand that a file cannot be replaced.
func CheckReplaceable(string) error { return nil }

func copyACL(*os.File, string) {}
