package workflow

import (
	"regexp"
	"slices"
)

var uses = regexp.MustCompile(`(?m)^[ -]*uses: *["']?([^\s"']+)`)

// nested is what the action in [ActionDir] uses in turn. A test keeps the two equal.
var nested = []string{
	"actions/cache/restore@55cc8345863c7cc4c66a329aec7e433d2d1c52a9",
	"actions/setup-go@b7ad1dad31e06c5925ef5d2fc7ad053ef454303e",
	"actions/cache/save@55cc8345863c7cc4c66a329aec7e433d2d1c52a9",
}

func usesIn(data []byte) (actions []string) {
	for _, match := range uses.FindAllSubmatch(data, -1) {
		actions = append(actions, string(match[1]))
	}
	return actions
}

// Actions lists, in order, the actions that the workflows need.
func (in Installed) Actions() (actions []string) {
	for _, data := range in.Files {
		actions = append(actions, usesIn(data)...)
	}
	if in.Ready() {
		actions = append(actions, nested...)
	}
	slices.Sort(actions)
	return slices.Compact(actions)
}
