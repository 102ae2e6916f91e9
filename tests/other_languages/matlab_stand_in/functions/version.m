function release = version(~)
release = '2099a';
end
