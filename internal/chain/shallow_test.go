package chain

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The histories have heads that have landed, merges in both directions, and other roots.
func TestTheRecentPastGivesTheBranchOfTheWholeGraph(t *testing.T) {
	repo := must(gitdb.Init(gitdb.Isolate(t.Context()), t.TempDir(), "main"))
	defer repo.Close()
	tree := must(repo.Edit(object.ID{}, []object.Edit{{Path: "a", Data: []byte("a")}}))
	told, landed, asked := 0, 0, 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		var all []object.ID
		for i := range 80 {
			var parents []object.ID
			for n := 1 + random.IntN(5)/3; n > 0 && i > 0 && random.IntN(100) > 0; n-- {
				parents = append(parents, all[max(0, i-1-random.IntN(5))])
			}
			all = append(all, must(repo.WriteCommit(tree, parents, gitdb.Author{Name: "a"}, fmt.Sprint(seed, i))))
		}
		tip := all[70]
		whole := must(At(repo, tip))
		must(whole.Height())
		for _, head := range all {
			heads := []object.ID{head, all[79-random.IntN(20)]}[:1+random.IntN(2)]
			got := must(At(repo, tip)).shallowBranch(heads, inspect.NoLimit)
			if asked++; got == nil {
				continue
			}
			if want := must(whole.branch(heads, inspect.NoLimit)); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: %d commits on %v, and the graph has %d on %v", seed, len(got.Commits), got.BuiltOn, len(want.Commits), want.BuiltOn)
			}
			if told++; got.Commits == nil {
				landed++
			}
		}
	}
	if told < asked/4 || landed == 0 || landed == told {
		t.Errorf("of %d branches it told %d, of which %d had landed", asked, told, landed)
	}
}
