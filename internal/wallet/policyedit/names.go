package policyedit

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Amend returns a list of names with some added at its end and some removed. Each
// must be a change, so that a misspelt name cannot pass unseen. What is the
// list's name in an error, such as "the council".
func Amend(what string, names, add, remove []string) ([]string, error) {
	place := func(list []string, name string) int {
		return slices.IndexFunc(list, func(listed string) bool { return ledger.SameName(listed, name) })
	}
	refuse := func(format, name string) error {
		return hint.Refused(hint.With(fmt.Errorf(format, name, what), "today's names are %s", strings.Join(names, ", ")))
	}
	next := slices.Clone(names)
	for _, name := range add {
		if place(next, name) >= 0 {
			return nil, refuse("%.50s is in %s already", name)
		}
		next = append(next, name)
	}
	for _, name := range remove {
		if place(names, name) < 0 {
			return nil, refuse("%.50s is not in %s", name)
		}
		next = slices.DeleteFunc(next, func(listed string) bool { return ledger.SameName(listed, name) })
	}
	return next, nil
}

func splitNames(value string) []string {
	return strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == '@' || unicode.IsSpace(r) })
}

// expandCouncil replaces the settings council+=NAME and council-=NAME with one that has the whole list.
func expandCouncil(council, settings []string) ([]string, error) {
	var others, add, remove []string
	for _, setting := range settings {
		field, value, _ := strings.Cut(setting, "=")
		names := splitNames(value)
		switch strings.ToLower(strings.TrimSpace(field)) {
		case "council+":
			add = append(add, names...)
		case "council-":
			remove = append(remove, names...)
		default:
			others = append(others, setting)
			continue
		}
		if len(names) == 0 {
			return nil, hint.With(fmt.Errorf("%.30q names nobody", setting), "write it as council+=dave")
		}
	}
	if add == nil && remove == nil {
		return settings, nil
	}

	// With no council every key votes, so a first or a last name changes who governs.
	if len(council) == 0 {
		return nil, hint.With(errors.New("this ledger has no council, and every key votes"),
			"name all of its members, as in council=alice,bob,carol")
	}
	next, err := Amend("the council", council, add, remove)
	if err != nil {
		return nil, err
	}
	if len(next) == 0 {
		return nil, hint.With(errors.New("that leaves no council, and so gives every key a vote"),
			"if you mean that, propose council= with no name")
	}
	return append(others, "council="+strings.Join(next, ",")), nil
}
