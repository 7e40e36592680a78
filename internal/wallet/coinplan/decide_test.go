package wallet

import "testing"

func TestDecide(t *testing.T) {
	for name, c := range map[string]struct {
		precedent
		id    string
		again bool
		want  move
	}{
		"a rerun":                          {precedent{fate: landed, fresh: true}, "", false, resume},
		"the same a month later":           {precedent{fate: landed}, "", false, ask},
		"the same, long open":              {precedent{fate: pending, reported: true}, "", false, ask},
		"the same after its receipt":       {precedent{fate: landed, reported: true, fresh: true}, "", false, pay},
		"a rerun after a failed push":      {precedent{fate: unposted}, "", false, resume},
		"the same after a close":           {precedent{fate: lapsed, reported: true}, "", false, replace},
		"again after a close":              {precedent{fate: lapsed, reported: true}, "", true, replace},
		"again beside a failed run":        {precedent{fate: pending, fresh: true}, "", true, pay},
		"again beside a finished again":    {precedent{fate: pending, reported: true, fresh: true, again: true}, "", true, pay},
		"a rerun of again":                 {precedent{fate: landed, fresh: true, again: true}, "", true, resume},
		"again a month after a failed one": {precedent{fate: landed, again: true}, "", true, ask},
		"an id for ever":                   {precedent{fate: landed, reported: true, id: "a"}, "a", false, resume},
		"an id that was closed":            {precedent{fate: lapsed, id: "a"}, "a", false, replace},
		"an id whose twin landed":          {precedent{fate: mirrored, id: "a"}, "a", false, ask},
		"another id":                       {precedent{fate: lapsed, fresh: true, id: "a"}, "b", false, pay},
		"an id after a close":              {precedent{fate: lapsed}, "a", false, replace},
		"an id left out":                   {precedent{fate: pending, fresh: true, id: "a"}, "", false, ask},
	} {
		if got := decide(c.precedent, c.id, c.again); got != c.want {
			t.Errorf("%s: the move is %d, not %d", name, got, c.want)
		}
	}
}
