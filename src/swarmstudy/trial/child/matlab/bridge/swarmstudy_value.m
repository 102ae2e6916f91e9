function value = swarmstudy_value(number)
% Returns the numbered parameter value from the study file. names.py edits the user's code to call
% this in place of the code's own value for a variable.
state = swarmstudy_state();
value = state.job.values{number};
end
