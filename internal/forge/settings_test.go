package forge_test

import (
	"testing"

	"github.com/gitcoin/gitcoin/internal/forge"
)

func TestEventAllowed(t *testing.T) {
	const target, file = "pull_request_target", ".github/workflows/settle.yml"
	type list = []string
	type policies = []forge.EventPolicy
	allow := forge.EventPolicy{Active: true, Events: list{target}}
	scoped := func(include, except list) policies {
		return policies{{Active: true, Events: list{target}, Workflows: include, Except: except}}
	}
	for name, c := range map[string]struct {
		policies policies
		private  bool
		event    string
		want     bool
	}{
		"blocked by default":      {nil, false, target, false},
		"private is exempt":       {nil, true, target, true},
		"other events by default": {nil, false, "push", true},
		"allowed":                 {policies{allow}, false, target, true},
		"left off the list":       {policies{allow}, true, "push", false},
		"not active":              {policies{{Events: list{target}}}, false, target, false},
		"policies stack":          {policies{allow, {Active: true, Events: list{"push"}}}, false, target, false},
		"by path":                 {scoped(list{file}, nil), false, target, true},
		"by glob":                 {scoped(list{".github/workflows/*.yml"}, nil), false, target, true},
		"by deep glob":            {scoped(list{"**/s*.yml"}, nil), false, target, true},
		"for another file":        {scoped(list{".github/workflows/ci.yml"}, nil), false, target, false},
		"excepted":                {scoped(nil, list{file}), false, target, false},
	} {
		if got := forge.EventAllowed(c.policies, c.private, c.event, file); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
