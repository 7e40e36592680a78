package local

import (
	"net/http"
	"strings"
)

// OpGraphQL is the operation of a GraphQL query. GitHub's OpenAPI document has none.
const OpGraphQL = "graphql"

// editsQuery is the one query that the forge knows, with no spaces.
const editsQuery = "query($ids:[ID!]!){nodes(ids:$ids){...onIssueComment{idlastEditedAt}}}"

// query says when comments were last edited. As on GitHub, a query that fails
// is answered with 200.
func (c *call) query() answer {
	var in struct {
		Query     string `json:"query"`
		Variables struct {
			IDs []string `json:"ids"`
		} `json:"variables"`
	}
	switch {
	case c.who.account == nil:
		return c.who.denial(reads())
	case !c.decode(&in):
		return badJSON
	case strings.Join(strings.Fields(in.Query), "") != editsQuery || len(in.Variables.IDs) > 100:
		return answer{http.StatusOK, doc{"errors": []doc{{"message": "The local forge answers only for the edits of up to 100 comments."}}}}
	}
	nodes, missing := make([]doc, len(in.Variables.IDs)), []doc{}
	for i, id := range in.Variables.IDs {
		if m := c.commentNode(id); m != nil {
			nodes[i] = doc{"id": id, "lastEditedAt": stamp(m.edited)}
		} else {
			missing = append(missing, doc{"type": "NOT_FOUND", "path": []any{"nodes", i}, "message": "Could not resolve to a node with the global id of '" + id + "'"})
		}
	}
	result := doc{"data": doc{"nodes": nodes}}
	if len(missing) > 0 {
		result["errors"] = missing
	}
	return answer{http.StatusOK, result}
}

func (c *call) commentNode(id string) *comment {
	for _, r := range c.repos {
		if m := r.comment(strings.TrimPrefix(id, "N_")); m != nil && c.who.sees(r) && c.who.meets(reads(pulls, issues), r) {
			return m
		}
	}
	return nil
}
