# Several responses on shared knots.

fit_shared <- function(input, options, loss, control, call) {
  abort("data", "`", input$response, "` has ", ncol(input$y), " columns. Fit one response at a time.")
}
