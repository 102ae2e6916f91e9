function value = swarmstudy_value(number)
% Returns a value of the entry, where names.py has put it in place of the code's own.
state = swarmstudy_state();
value = state.job.values{number};
end
