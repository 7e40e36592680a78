package text

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression on first use. Compiled at the start, the
// large ones would take a tenth of a short command's time.
func Pattern(expr string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expr) })
}
