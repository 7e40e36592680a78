package local

import (
	"net/http"
	"slices"
	"strings"
)

const (
	contents = "contents"
	pulls    = "pull-requests"
	issues   = "issues"
	statuses = "statuses"
	actions  = "actions"
	pages    = "pages"
)

// An operation is one endpoint of the API. In its pattern, ~ stands for the
// repository and {number} for one of its issues or pull requests.
type operation struct {
	id      string // in GitHub's OpenAPI document
	pattern string
	need    need
	serve   func(*call) answer
}

var operations = slices.Concat(
	accountOperations, proposalOperations, issueOperations, activityOperations, deploymentOperations, settingOperations,
)

var proposalOperations = []operation{
	{"pulls/list", "GET ~/pulls", reads(pulls), (*call).listPulls},
	{"pulls/create", "POST ~/pulls", writes(signedIn, pulls), (*call).createPull},
	{"pulls/get", "GET ~/pulls/{number}", reads(pulls, contents), (*call).getPull},
	{"pulls/update", "PATCH ~/pulls/{number}", writes(signedIn, pulls), (*call).updatePull},
	{"pulls/merge", "PUT ~/pulls/{number}/merge", writes(writer, contents), (*call).mergePull},
	{"pulls/update-branch", "PUT ~/pulls/{number}/update-branch", writes(signedIn, pulls), (*call).updateBranch},
	{"issues/list-comments", "GET ~/issues/{number}/comments", reads(pulls, issues), (*call).listComments},
	{"issues/create-comment", "POST ~/issues/{number}/comments", writes(signedIn, pulls, issues), (*call).createComment},
	{"issues/update-comment", "PATCH ~/issues/comments/{id}", writes(signedIn, pulls, issues), (*call).updateComment},
	{"issues/delete-comment", "DELETE ~/issues/comments/{id}", writes(signedIn, pulls, issues), (*call).deleteComment},
	{"issues/list-labels-for-repo", "GET ~/labels", reads(pulls, issues), (*call).listLabels},
	{"issues/create-label", "POST ~/labels", writes(writer, pulls, issues), (*call).createLabel},
	{"issues/add-labels", "POST ~/issues/{number}/labels", writes(writer, pulls, issues), (*call).addLabels},
	{"issues/remove-label", "DELETE ~/issues/{number}/labels/{name}", writes(writer, pulls, issues), (*call).removeLabel},
	{"repos/get-combined-status-for-ref", "GET ~/commits/{ref}/status", reads(statuses), (*call).getStatuses},
	{"repos/create-commit-status", "POST ~/statuses/{sha}", writes(writer, statuses), (*call).createStatus},
	{"actions/list-repo-workflows", "GET ~/actions/workflows", reads(actions), (*call).listWorkflows},
	{"actions/enable-workflow", "PUT ~/actions/workflows/{file}/enable", writes(writer, actions), (*call).enableWorkflow},
	{"actions/create-workflow-dispatch", "POST ~/actions/workflows/{file}/dispatches", writes(writer, actions), (*call).dispatch},
}

// Operations lists the part of the API that the forge serves, by the operation
// ids of GitHub's OpenAPI document.
func Operations() []string {
	ids := make([]string, len(operations))
	for i, op := range operations {
		ids[i] = op.id
	}
	return ids
}

func (f *Forge) routes() *http.ServeMux {
	mux := http.NewServeMux()
	for _, op := range operations {
		method, path, _ := strings.Cut(op.pattern, " ")
		pattern := method + " " + apiRoot + strings.Replace(path, "~", "/repos/{owner}/{repo}", 1)
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { f.serveAPI(w, r, op) })
	}
	mux.HandleFunc("POST /api/graphql", func(w http.ResponseWriter, r *http.Request) {
		f.serveAPI(w, r, operation{id: OpGraphQL, need: reads(), serve: (*call).query})
	})
	mux.HandleFunc("GET /{owner}/{repo}/info/refs", f.serveRefs)
	mux.HandleFunc("POST /{owner}/{repo}/git-upload-pack", f.serveFetch)
	mux.HandleFunc("POST /{owner}/{repo}/git-receive-pack", f.servePush)
	mux.HandleFunc("/", f.serveRest)
	return mux
}
