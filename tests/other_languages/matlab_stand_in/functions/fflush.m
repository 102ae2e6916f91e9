function fflush(~)
error('MATLAB has no fflush');
end
