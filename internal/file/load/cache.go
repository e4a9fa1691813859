package load

import "sync"

// A Cache reads each file once, so that a problem that is compiled again sees the data that it was loaded with.
// It is safe for concurrent use. A nil cache keeps nothing.
type Cache struct{ arrays sync.Map }

// File is the package's [File]. The caller must not change the array.
func (c *Cache) File(path string) (*Array, error) {
	if c == nil {
		return File(path)
	}
	if known, ok := c.arrays.Load(path); ok {
		return known.(*Array), nil
	}
	a, err := File(path)
	if err == nil {
		c.arrays.Store(path, a)
	}
	return a, err
}
