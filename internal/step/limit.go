package step

import (
	"fmt"
	"regexp"
	"strconv"
)

// Only a workflow sees the limit of its own token, so settle writes it on each
// block, at the end of the description of [StatusBlock].
var limitNote = regexp.MustCompile(`; limit (\d{1,9}) requests an hour$`)

// withLimit adds the limit to a description, if the forge named one.
func withLimit(description string, limit int) string {
	if limit <= 0 {
		return description
	}
	return fmt.Sprintf("%s; limit %d requests an hour", description, limit)
}

// LimitIn returns the request limit that a block's status tells of, or 0.
func LimitIn(description string) int {
	match := limitNote.FindStringSubmatch(description)
	if match == nil {
		return 0
	}
	limit, _ := strconv.Atoi(match[1]) // nine digits fit
	return limit
}
