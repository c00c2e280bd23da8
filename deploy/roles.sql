-- The owner, which migrates, and the restricted role, which serves. It needs psql 15 or later.
\getenv keeper KEEPER_PASSWORD
\getenv runner RUNNER_PASSWORD
CREATE ROLE keeper LOGIN PASSWORD :'keeper';
CREATE ROLE runner LOGIN PASSWORD :'runner';
CREATE DATABASE rail OWNER keeper ENCODING 'UTF8' TEMPLATE template0;
