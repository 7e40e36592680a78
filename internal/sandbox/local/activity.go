package local

import (
	"cmp"
	"net/http"
	"slices"
	"time"
)

var activityOperations = []operation{
	{"issues/list-comments-for-repo", "GET ~/issues/comments", reads(issues, pulls), (*call).listRepositoryComments},
}

// listRepositoryComments answers with the comments of every thread that changed
// after the query's time, in the order that it asks for.
func (c *call) listRepositoryComments() answer {
	query := c.request.URL.Query()
	var since time.Time
	if query.Has("since") {
		var err error
		since, err = time.Parse(time.RFC3339, query.Get("since"))
		if err != nil {
			return invalid("since", "invalid", "")
		}
	}
	var found []*comment
	for _, t := range c.repo.threads {
		if t.pull == nil && c.repo.issuesOff {
			continue
		}
		for _, m := range t.comments {
			if m.updated.After(since) {
				found = append(found, m)
			}
		}
	}
	slices.SortFunc(found, func(a, b *comment) int {
		if query.Get("sort") == "updated" {
			return cmp.Or(a.updated.Compare(b.updated), cmp.Compare(a.id, b.id))
		}
		return cmp.Or(a.created.Compare(b.created), cmp.Compare(a.id, b.id))
	})
	if query.Has("sort") && query.Get("direction") != "asc" {
		slices.Reverse(found)
	}
	return answer{http.StatusOK, page(c, found, c.commentDoc)}
}
