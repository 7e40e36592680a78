package vote

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
)

const (
	startScore     = 100
	approvalPoints = 20
	transferPoints = 5
	idlePoints     = 10
	week           = 7 * 24 * time.Hour
	maxStartScore  = 1 << 40
)

// A Standing is a validator's score. It informs people, and decides nothing.
type Standing struct {
	Score int64
	// LastVote is the time of the last block that records an approval of theirs.
	LastVote time.Time
	// Since is that time, or else when they started. Idle weeks count from it.
	Since time.Time
}

// Active reports whether the score is 0 or more.
func (s Standing) Active() bool { return s.Score >= 0 }

// At returns the standing with the full idle weeks up to a time taken off.
func (s Standing) At(t time.Time) Standing {
	s.Score -= idlePoints * max(0, int64(t.Sub(s.Since)/week))
	return s
}

// Scores follows the validators' standings through a history.
type Scores struct {
	registry  Registry
	standings map[string]Standing // by folded name
}

// NewScores starts from a registry, which may be nil.
func NewScores(registry Registry) *Scores {
	return &Scores{registry: registry, standings: map[string]Standing{}}
}

// Join starts the score of a validator who got a first key at this time.
func (s *Scores) Join(name string, at time.Time) {
	name = ledger.Fold(name)
	if _, joined := s.standings[name]; joined {
		return
	}
	start, listed := s.registry[name]
	if !listed {
		start.Score = startScore
	}
	if start.Since.IsZero() {
		start.Since = at
	}
	s.standings[name] = start
}

// Land scores a proposal that landed at this time.
func (s *Scores) Land(kind ledger.Kind, author string, votes []ledger.Vote, at time.Time) {
	for _, v := range votes {
		s.update(v.Voter, func(st Standing) Standing {
			st = st.At(at)
			if !isAboutMoney(kind) {
				st.Score += approvalPoints
			}
			st.LastVote = at
			if at.After(st.Since) {
				st.Since = at
			}
			return st
		})
	}
	if kind.Pays() {
		s.update(author, func(st Standing) Standing { st.Score += transferPoints; return st })
	}
}

// isAboutMoney reports whether a kind makes or cancels a payment, or closes a bounty.
// Anyone can have any number of those approved, so an approval of one earns nothing.
func isAboutMoney(kind ledger.Kind) bool {
	return kind.Pays() || kind.UsesID() || kind.Turn() == ledger.TurnOfClosings
}

func (s *Scores) update(name string, f func(Standing) Standing) {
	if st, ok := s.standings[ledger.Fold(name)]; ok {
		s.standings[ledger.Fold(name)] = f(st)
	}
}

// Standing returns a validator's standing at a time.
func (s *Scores) Standing(name string, at time.Time) Standing {
	if st, ok := s.standings[ledger.Fold(name)]; ok {
		return st.At(at)
	}
	return Standing{Score: startScore, Since: at}
}

// A Registry is the starting standings of registry.json, by folded name.
type Registry map[string]Standing

// ParseRegistry reads registry.json. No rule rests on it, so fields that it
// does not need are let be.
func ParseRegistry(data []byte) (Registry, error) {
	var file struct {
		Validators []struct {
			Username   string `json:"username"`
			Score      *int64 `json:"score"`
			LastActive string `json:"last_active"`
		} `json:"validators"`
	}
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, err
	}
	registry := Registry{}
	for _, v := range file.Validators {
		start := Standing{Score: startScore}
		if v.Score != nil {
			start.Score = min(max(*v.Score, -maxStartScore), maxStartScore)
		}
		var err error
		if start.Since, err = parseDay(v.LastActive); err != nil {
			return nil, fmt.Errorf("last_active of %.50q: %w", v.Username, err)
		}
		registry[ledger.Fold(v.Username)] = start
	}
	return registry, nil
}

func parseDay(s string) (time.Time, error) {
	if s == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, s); err == nil {
			return t.UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is not a date such as 2026-04-29", s)
}
